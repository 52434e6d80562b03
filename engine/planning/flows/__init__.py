"""Who should go where: the transportation problem of Battesini, Coelho and De Seta (2018)."""
