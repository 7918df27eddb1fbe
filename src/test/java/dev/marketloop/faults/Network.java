package dev.marketloop.faults;

import java.util.ArrayList;
import java.util.List;

/** Hosts on a bridge, each in a namespace of its own. Nothing joins them to the machine's network. */
final class Network implements AutoCloseable {
    private static final String SUBNET = "10.99.0.";
    /** No card has this address, so what is sent to it is lost in silence, as on a cut cable. */
    private static final String NOBODY = "02:00:00:00:00:ff";

    private final Namespace hub = new Namespace("net");
    private final List<Namespace> hosts = new ArrayList<>();

    Network() throws Exception {
        hub.run("ip", "link", "add", "hub", "up", "type", "bridge");
    }

    static void assumePossible() throws Exception {
        Namespace.assume(
                "net", "sh", "-c", "ip link add hub type bridge && ip link add name one type veth peer name two");
    }

    Host add() throws Exception {
        Namespace host = new Namespace("net");
        hosts.add(host);
        String port = "port" + hosts.size();
        String address = SUBNET + hosts.size();
        hub.run("ip", "link", "add", port, "type", "veth", "peer", "name", "eth0", "netns", host.id());
        hub.run("ip", "link", "set", port, "master", "hub", "up");
        host.run("ip", "address", "add", address + "/24", "dev", "eth0");
        host.run("ip", "link", "set", "eth0", "up");
        host.run("ip", "link", "set", "lo", "up");
        return new Host(address, host.entry());
    }

    /** Drops everything between one host and some others, both ways. */
    static void cut(Host one, List<Host> others) throws Exception {
        for (Host other : others) {
            for (List<Host> way : List.of(List.of(one, other), List.of(other, one))) {
                neighbour(way, "replace", "lladdr", NOBODY, "nud", "permanent");
            }
        }
    }

    static void mend(Host one, List<Host> others) throws Exception {
        for (Host other : others) {
            neighbour(List.of(one, other), "delete");
            neighbour(List.of(other, one), "delete");
        }
    }

    /** Whether a host hears anything, be it a refusal, from another within a second. */
    static boolean hears(Host from, Host to) throws Exception {
        List<String> knock =
                Shell.words(from.entry(), "timeout", "1", "bash", "-c", ": </dev/tcp/" + to.address() + "/1");
        int timedOut = 124;
        return new ProcessBuilder(knock)
                        .redirectError(ProcessBuilder.Redirect.DISCARD)
                        .start()
                        .waitFor()
                != timedOut;
    }

    private static void neighbour(List<Host> way, String verb, String... rest) throws Exception {
        Shell.run(Shell.words(
                Shell.words(
                        way.get(0).entry(), "ip", "neighbour", verb, way.get(1).address(), "dev", "eth0"),
                rest));
    }

    @Override
    public void close() {
        hosts.forEach(Namespace::close);
        hub.close();
    }
}
