"""PyJobShop's models, to and from instances. Only `writing` needs that library."""
