"""Seeded JSON values from a model's schema: ordinary ones, extreme ones, and ones that break it."""

import copy

EXTREME_NUMBERS = (0, -1, 1, 0.5, 1e-320, 2**31, 2**63, -(2**63) - 1, 10**30, 1e18, 1.7e308, -1.7e308)
EXTREME_TEXTS = ("", " ", "\0", "a" * 300, "../x", "%s{0}", "'; --", "\U0001f332", "a@b/c", "\n", "-1")
WRONG = (None, True, [], {}, [[]], {"": None}, "text", float("nan"), float("inf"), *EXTREME_NUMBERS, *EXTREME_TEXTS)


class Bodies:
    """`words` are names that mean something to the receiver, so that a body gets past its first look."""

    def __init__(self, rng, words):
        self.rng, self.words = rng, words

    def fitting(self, schema, extreme, root=None, depth=0):
        rng, root = self.rng, root or schema

        def inner(part):
            return self.fitting(part, extreme, root, depth + 1)

        if "$ref" in schema:
            return inner(root["$defs"][schema["$ref"].rpartition("/")[2]])
        if choices := schema.get("anyOf") or schema.get("oneOf"):
            return inner(choices[0] if depth > 12 else rng.choice(choices))
        if "enum" in schema or "const" in schema:
            return rng.choice(schema.get("enum") or [schema["const"]])
        odd = rng.random() < extreme
        match schema.get("type"):
            case "object" if "properties" in schema:
                fields, required = schema["properties"], schema.get("required", ())
                return {name: inner(part) for name, part in fields.items() if name in required or rng.random() < 0.6}
            case "object":
                values = schema.get("additionalProperties")
                values = values if isinstance(values, dict) else {}
                return {rng.choice(self.words): inner(values) for _ in range(rng.randrange(3))}
            case "array" if "prefixItems" in schema:
                return [inner(part) for part in schema["prefixItems"]]
            case "array":
                count = schema.get("minItems", 0) + rng.randrange(3 if depth < 8 else 1)
                return [inner(schema.get("items", {})) for _ in range(min(count, schema.get("maxItems", count)))]
            case "integer" | "number" as kind:
                low = schema.get("minimum", schema.get("exclusiveMinimum", -float("inf")))
                high = schema.get("maximum", schema.get("exclusiveMaximum", float("inf")))
                number = min(max(rng.choice(EXTREME_NUMBERS) if odd else rng.uniform(0, 12), low), high)
                return int(number) if kind == "integer" else number
            case "boolean":
                return rng.random() < 0.5
            case "null":
                return None
        return rng.choice(EXTREME_TEXTS if odd else self.words)

    def damaged(self, value):
        """A copy with one part replaced, dropped or doubled."""
        holder = [copy.deepcopy(value)]
        parent, key = self.rng.choice(list(places(holder)))
        way = self.rng.random()
        if way < 0.15 and parent is not holder:
            del parent[key]
        elif way < 0.3 and isinstance(parent, list):
            parent.append(parent[key])
        else:
            parent[key] = self.rng.choice(WRONG)
        return holder[0]


def places(container):
    """Every (container, key) within a JSON value."""
    for key, value in container.items() if isinstance(container, dict) else enumerate(container):
        yield container, key
        if isinstance(value, dict | list):
            yield from places(value)
