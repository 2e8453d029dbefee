"""IEC 60870-5-104: links that read from outstations, and a server for the control room's masters.

hat-drivers keeps the connection (start, sequence numbers, acknowledgements and test frames). It
sends one value a frame, so the frames' contents are ours, in `frames`.
"""
