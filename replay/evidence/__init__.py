"""Proof: verification, seals, evidence packs and the records of Article 8."""
