class Cart:
    def __init__(self, prices):
        self.prices = prices

    def total(self):
        return round_price(sum(self.prices))


# Prices are kept in cents.
def round_price(cents):
    return 5 * round(cents / 5)
