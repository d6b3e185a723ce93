using Workerd = import "/workerd/workerd.capnp";

const config :Workerd.Config = (
  services = [
    (
      name = "check",
      worker = (
        compatibilityDate = "2025-01-01",
        modules = [
          (name = "main.js", esModule = embed "workerd.bundle.js"),
          (name = "line4.pcap", data = embed "line4.pcap"),
          (name = "simd.wasm", wasm = embed "node_modules/routewire/dist/simd.wasm"),
          (name = "scalar.wasm", wasm = embed "node_modules/routewire/dist/scalar.wasm"),
          (name = "simd-shared.wasm", wasm = embed "node_modules/routewire/dist/simd-shared.wasm"),
          (name = "scalar-shared.wasm", wasm = embed "node_modules/routewire/dist/scalar-shared.wasm"),
          (name = "writer-simd.wasm", wasm = embed "node_modules/routewire/dist/writer-simd.wasm"),
          (name = "writer-scalar.wasm", wasm = embed "node_modules/routewire/dist/writer-scalar.wasm"),
        ],
      ),
    ),
    # Takes the place of the default service of this name, so that the worker can reach nothing.
    (name = "internet", network = (allow = [])),
  ],
);
