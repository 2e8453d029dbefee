"""What the tests share: real servers, waiting, and where files are."""
