// A line of network namespaces, joined by veth pairs and by nothing else. All of it goes when the test ends.

import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

export const DAEMON = process.env.ROUTEWIRE_OLSRD2;

/** Link k joins the nodes k and k + 1, and its interface is named `link${k}` in both. */
export const FAMILIES = {
  4: {
    length: 4,
    address: (link, node) => `10.${link}.0.${node}`,
    source: (link, node) => `10.${link}.0.${node}`,
    lan: (node) => `10.200.${node}.0/24`,
  },
  6: {
    length: 16,
    address: (link, node) => `2001:db8:${link}::${node}`,
    source: (link, node) => `fe80::${link}:${node}`,
    lan: (node) => `2001:db8:200:${node}::/64`,
  },
};

const ip = async (line, ...more) => (await promisify(execFile)("ip", [...line.split(" "), ...more])).stdout;
let made = 0;

/** It has one family. Between dual-stack daemons, an IPv4 TC is flooded only as far as IPv6 needs MPRs. */
export async function lineOf(count, family, onTestFinished) {
  const { address, source, lan } = FAMILIES[family];
  const prefix = `routewire-${process.pid}-${made++}`;
  const space = (node) => `${prefix}-${node}`;
  const linksOf = (node) => [node - 1, node].filter((link) => link >= 1 && link < count);
  const folder = mkdtempSync(join(tmpdir(), "routewire-"));
  const [spaces, children] = [[], []];
  onTestFinished(async () => {
    for (const { child, exited } of children) {
      child.kill("SIGKILL");
      await exited;
    }
    for (const name of spaces) await ip(`netns delete ${name}`);
    rmSync(folder, { recursive: true });
  });

  for (let node = 1; node <= count; node++) {
    await ip(`netns add ${space(node)}`);
    spaces.push(space(node));
    await ip(`-n ${space(node)} link set lo up`);
  }
  for (let link = 1; link < count; link++) {
    await ip(`-n ${space(link)} link add link${link} type veth peer name link${link} netns ${space(link + 1)}`);
    for (const node of [link, link + 1]) {
      const [within, device] = [`-n ${space(node)}`, `dev link${link}`];
      await ip(`${within} link set ${device} addrgenmode none`);
      for (const own of new Set([address(link, node), source(link, node)])) {
        await ip(`${within} address add ${own}/${family === 4 ? 24 : "64 nodad"} ${device}`);
      }
      await ip(`${within} link set ${device} up`);
    }
  }

  /** Starts a program in a node. `ip` becomes that program, so a signal reaches it. */
  function start(node, command, stdio = ["ignore", "ignore", "inherit"]) {
    const child = spawn("ip", ["netns", "exec", space(node), ...command], { stdio, serialization: "advanced" });
    children.push({ child, exited: once(child, "exit") });
    return child;
  }

  return {
    linksOf,
    start,
    /** Starts olsrd2 with short intervals, and a LAN to announce. */
    startDaemon(node) {
      const file = join(folder, `${node}.conf`);
      const sections = [
        `[global]\nlockfile ${file}.lock`,
        "[olsrv2]\ntc_interval 1\ntc_validity 10\nnhdp_routable yes",
        `lan ${lan(node)}`,
        ...linksOf(node).map((link) => `[interface=link${link}]\nhello_interval 0.5\nhello_validity 10`),
      ];
      writeFileSync(file, `${sections.join("\n")}\n`);
      start(node, [DAEMON, "--load", file]);
    },
    /** The routes that olsrd2 has installed in a node: the next hop for each destination. */
    async routes(node) {
      const rows = JSON.parse(await ip(`-n ${space(node)} -json -${family} route show proto 100`));
      return Object.fromEntries(rows.map(({ dst, gateway }) => [dst, gateway]));
    },
    /** The words of a daemon's 2-Hop Set, from its console. It makes no routes from that set. */
    async twoHops(node) {
      const ask = "exec 3<>/dev/tcp/127.0.0.1/2009; echo '/nhdpinfo link_twohop/quit' >&3; cat <&3";
      return (await ip(`netns exec ${space(node)} bash -c`, ask)).split(/\s+/);
    },
  };
}
