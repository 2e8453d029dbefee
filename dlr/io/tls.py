"""Says why a TLS connection failed, and what to do about it."""

import ssl

from dlr.texts import Sentence

# OpenSSL's X509_V_ERR_* numbers (x509_vfy.h), by the text under `problems.tls` that explains them.
VERIFY_CODES = {
    "unknown_issuer": (2, 7, 18, 19, 20, 21),
    "not_yet_valid": (9,),
    "expired": (10,),
    "wrong_name": (62, 64),
    "weak": (66, 67, 68),
    # Checked only under VERIFY_X509_STRICT, which Python sets from 3.13.
    "strict": (78, *range(80, 95)),
}
# OpenSSL's reasons for a failed handshake, by a part of their names.
HANDSHAKE_REASONS = {
    "not_tls": ("WRONG_VERSION_NUMBER", "RECORD_LAYER_FAILURE", "PACKET_LENGTH_TOO_LONG"),
    "old_protocol": ("UNSUPPORTED_PROTOCOL", "ALERT_PROTOCOL_VERSION"),
    "client_certificate": ("ALERT_CERTIFICATE", "ALERT_BAD_CERTIFICATE", "ALERT_UNKNOWN_CA"),
}
MAX_CAUSES = 10


def explain_tls_failure(error: BaseException | None, ca_key: str = "SSL_CERT_FILE") -> str | None:
    """The cause and its remedy, as a clause; None if TLS did not cause the error.

    `ca_key` is where the user names an authority. No part of the address is quoted, since
    even a host name can be a secret.
    """
    for _ in range(MAX_CAUSES):  # libraries wrap the error, some several times
        if error is None:
            break
        if isinstance(error, ssl.SSLCertVerificationError):
            keys = (key for key, codes in VERIFY_CODES.items() if error.verify_code in codes)
            key = next(keys, "invalid")
            reason = "" if key == "wrong_name" else error.verify_message
            return Sentence(f"problems.tls.{key}", reason=reason, ca_key=ca_key)
        # Without a reason, or with this one, the connection merely broke or timed out.
        reason = getattr(error, "reason", None) or ""
        if isinstance(error, ssl.SSLError) and reason and "UNEXPECTED_EOF" not in reason:
            return _explain_handshake(reason)
        error = error.__cause__ or error.__context__
    return None


def _explain_handshake(reason: str) -> str:
    keys = (key for key, parts in HANDSHAKE_REASONS.items() if any(p in reason for p in parts))
    return Sentence(f"problems.tls.{next(keys, 'handshake')}", reason=reason)
