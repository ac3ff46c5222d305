"""The BDD packages that build diagrams, behind one narrow interface."""
