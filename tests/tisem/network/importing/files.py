"""Small network files. Rows give what follows a link's id and nodes."""


def gmns(headings, *rows, **beside):
    links = "\n".join([f"link_id,from_node_id,to_node_id,{headings}", *rows, ""])
    return {"link.csv": links} | {f"{name}.csv": text for name, text in beside.items()}


def tntp(*rows, more_headings="", remark="", **beside):
    """Cells are parted by spaces here, and by tabs in the file. An underscore is a space."""
    headings = f"~ init_node term_node capacity length free_flow_time b power {more_headings}"
    table = ["\t".join(row.split()) + "\t;" for row in (headings, *rows)]
    table[1:] = [row.replace("_", " ") for row in table[1:]]
    net = "\n".join([remark, "~ lengths are in km, times are in min", *table, ""])
    return {f"town_{name}.tntp": text for name, text in {"net": net, **beside}.items()}
