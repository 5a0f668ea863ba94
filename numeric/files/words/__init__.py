"""What users type for a value: the `names` of phase functions and lights, `ranges`, and `synonyms`."""
