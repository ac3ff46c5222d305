"""The tools that phasebdd is measured against. The scripts here import nothing of phasebdd."""
