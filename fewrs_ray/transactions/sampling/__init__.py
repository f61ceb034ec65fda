"""The samplers behind the null models, and the rows that their chains change."""
