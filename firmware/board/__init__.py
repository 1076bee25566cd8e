"""The only code that touches `machine`. Pin numbers are those of docs/wiring.md."""
