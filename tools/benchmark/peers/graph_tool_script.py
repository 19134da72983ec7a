"""What by_graph_tool.py runs in the system's Python: `write PATH ARRAYS` or `load PATH ASKED`."""

import json
import sys
import time

import graph_tool
import numpy as np


def write(path: str, arrays_path: str) -> None:
    arrays, network = np.load(arrays_path), graph_tool.Graph(directed=False)
    network.add_vertex(len(arrays["year"]))
    network.add_edge_list(arrays["ends"].T)
    network.vp["label"] = network.new_vp("string", arrays["label"].tolist())
    network.vp["position"] = network.new_vp("vector<double>")
    network.vp["position"].set_2d_array(arrays["position"].T.astype(float))
    network.vp["year"] = network.new_vp("int32_t", arrays["year"])
    network.vp["category"] = network.new_vp("string", arrays["category"].tolist())
    network.ep["weight"] = network.new_ep("double", arrays["weight"])
    network.save(path)


def load(path: str, asked: str) -> None:
    """Prints the members of a Loaded as JSON."""
    nodes, edges = json.loads(asked)
    start = time.perf_counter()
    network = graph_tool.load_graph(path)
    took = time.perf_counter() - start
    counts = [network.num_vertices(), network.num_edges()]
    labels = [network.vp["label"][node] for node in nodes]
    print(json.dumps([took, None, counts, labels, network.ep["weight"].a[edges].tolist()]))


if __name__ == "__main__":
    {"write": write, "load": load}[sys.argv[1]](*sys.argv[2:])
