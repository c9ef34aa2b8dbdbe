from cart import round_price


def refund(cart, share):
    return round_price(cart.total() * share)
