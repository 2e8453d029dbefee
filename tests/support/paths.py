"""Where the tests find the checkout and what lies around it."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
UNPACKED_SERVERS = ROOT / ".servers"
