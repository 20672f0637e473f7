"""A searchable catalogue in Flask and Cheetah. Run `flask --app catalogue run`."""

from flask import Flask, request

from tympan.flask import Tympan, render_part, render_template

app = Flask(__name__)
Tympan(app, autoescape="context", output="html5")

PRODUCTS = [
    {"name": "Composing stick", "price": 48.0},
    {"name": "Ink, black <1 kg>", "price": 21.5},
    {"name": "Ink, vermilion", "price": 27.0},
    {"name": "Quoins & key", "price": 35.25},
]


@app.get("/")
def search():
    query = request.args.get("q", "")
    products = [product for product in PRODUCTS if query.lower() in product["name"].lower()]
    if "HX-Request" in request.headers:
        # htmx asks only for the part that it swaps.
        return render_part("search.tmpl", "results", query=query, products=products)
    return render_template("search.tmpl", query=query, products=products)
