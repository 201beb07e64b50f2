"""The fast solver: Gauss–Newton steps on a Tucker model whose rank is searched for."""
