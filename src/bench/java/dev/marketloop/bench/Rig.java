package dev.marketloop.bench;

import dev.marketloop.Marketloop;
import dev.marketloop.log.broker.BrokerLogin;
import dev.marketloop.runtime.Home;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/** Brokers, workers and runs as real processes on loopback, which all end with it. */
final class Rig implements AutoCloseable {
    /** One-thread workers, and the ports that they and the run's node listen on. The run's is the last. */
    record Crew(String broker, List<Child> workers, List<Integer> ports) {
        List<String> flags(int node) {
            return List.of(
                    "--kafka-config",
                    broker,
                    "--cluster",
                    "127.0.0.1:" + ports.get(0),
                    "--listen",
                    "127.0.0.1:" + ports.get(node));
        }

        List<String> runFlags() {
            return flags(ports.size() - 1);
        }
    }

    private final Path folder;
    private final List<Child> children = new ArrayList<>();

    private Rig(Path folder) {
        this.folder = folder;
    }

    static void with(Consumer<Rig> work) {
        Bench.inScratch(folder -> {
            try (Rig rig = new Rig(folder)) {
                work.accept(rig);
                return true;
            }
        });
    }

    /** Starts a broker, and returns its file of client settings. */
    String serve() {
        start("broker", List.of("serve")).await(Pattern.compile("(Page: )"));
        return new BrokerLogin(folder.resolve("broker").toAbsolutePath())
                .javaSettings()
                .toString();
    }

    Crew crew(String name, String broker, int size) {
        List<Child> workers = new ArrayList<>();
        Crew crew = new Crew(broker, workers, freePorts(size + 1));
        for (int k = 0; k < size; k++) {
            List<String> command = new ArrayList<>(List.of("worker", "--threads", "1"));
            command.addAll(crew.flags(k));
            workers.add(start(name + "-" + (k + 1), command));
        }
        workers.forEach(worker -> worker.await(Pattern.compile("(Joined the cluster)")));
        return crew;
    }

    /** Starts the default scenario with these overrides, and returns once it plays. */
    Child run(String name, List<String> flags, List<String> overrides) {
        List<String> command = new ArrayList<>(List.of("run", "--json", "--name", name, "--set", "questions=[]"));
        command.addAll(flags);
        overrides.forEach(override -> command.addAll(List.of("--set", override)));
        Child run = start(name, command);
        run.await(Pattern.compile("(Page: )"));
        return run;
    }

    void steer(Child run, String action) {
        Marketloop.steer(Home.open(folder.resolve(run.name())), run.name(), action, List.of());
    }

    List<Child> children() {
        return List.copyOf(children);
    }

    /** The bytes on disk of all the homes. Kafka's indexes are sparse, so the files' lengths would overstate them. */
    double disk() {
        List<String> lines = new ArrayList<>();
        Bench.process(List.of("du", "-sk", folder.toString()), Map.of(), lines::add);
        return 1024 * Double.parseDouble(lines.get(lines.size() - 1).split("\t", -1)[0]);
    }

    @Override
    public void close() {
        children.forEach(Child::close);
    }

    private Child start(String name, List<String> arguments) {
        Child child = new Child(folder, name, arguments);
        children.add(child);
        return child;
    }

    private static List<Integer> freePorts(int count) {
        Set<Integer> ports = new LinkedHashSet<>();
        while (ports.size() < count) {
            try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
                ports.add(socket.getLocalPort());
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        return List.copyOf(ports);
    }
}
