package dev.marketloop.faults;

import dev.marketloop.cli.Cli;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Collectors;
import org.apache.kafka.metadata.storage.Formatter;
import org.apache.kafka.server.common.MetadataVersion;

/** A Kafka node in a process of its own. Where nothing is set here it keeps Kafka's defaults, as a user's would. */
final class Broker implements AutoCloseable {
    private static final String CLUSTER = "ZmF1bHRzLWZhdWx0cy0wMQ";
    private static final String LOGGING = """
            <configuration>
              <appender name="err" class="ch.qos.logback.core.ConsoleAppender">
                <target>System.err</target>
                <encoder><pattern>%date %level %logger: %message%n</pattern></encoder>
              </appender>
              <logger name="kafka.server.KafkaRaftServer" level="INFO"/>
              <root level="WARN"><appender-ref ref="err"/></root>
            </configuration>
            """;

    private final Host host;
    private final Path folder;
    private final int port = Host.freePort();
    private final int controllerPort = Host.freePort();
    private Cli process;

    private Broker(Host host, Path folder) throws IOException {
        this.host = host;
        this.folder = Files.createDirectories(folder);
    }

    /** One node on each host, each with a copy of every partition. It returns once they all serve. */
    static List<Broker> cluster(List<Host> hosts, Path folder) throws Exception {
        List<Broker> brokers = new ArrayList<>();
        for (Host host : hosts) {
            brokers.add(new Broker(host, folder.resolve("broker-" + (brokers.size() + 1))));
        }
        for (Broker broker : brokers) {
            broker.configure(brokers, Map.of());
            broker.start();
        }
        for (Broker broker : brokers) {
            broker.awaitServing();
        }
        return brokers;
    }

    /** A single node. Any {@code listeners} among the settings are added to its own. */
    static Broker single(Host host, Path folder, Map<String, String> settings) throws Exception {
        Broker broker = new Broker(host, folder);
        broker.configure(List.of(broker), settings);
        broker.start();
        broker.awaitServing();
        return broker;
    }

    Host host() {
        return host;
    }

    String address() {
        return host.address() + ":" + port;
    }

    Cli process() {
        return process;
    }

    void start() throws Exception {
        process = Cli.launch(folder, command("kafka.Kafka", "server.properties"));
    }

    void awaitServing() throws Exception {
        process.awaitError("Kafka Server started");
    }

    @Override
    public void close() {
        process.close();
    }

    private List<String> command(String main, String... arguments) throws Exception {
        return Jvm.command(host, List.of("-Dlogback.configurationFile=logback.xml"), main, List.of(arguments));
    }

    private void configure(List<Broker> all, Map<String, String> extra) throws Exception {
        int id = all.indexOf(this) + 1;
        Properties settings = new Properties();
        settings.setProperty("process.roles", "broker,controller");
        settings.setProperty("node.id", String.valueOf(id));
        settings.setProperty("log.dirs", folder.resolve("data").toString());
        settings.setProperty("controller.listener.names", "CONTROLLER");
        settings.setProperty(
                "listener.security.protocol.map", "CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SSL:SSL,SASL_SSL:SASL_SSL");
        settings.setProperty(
                "controller.quorum.voters",
                all.stream()
                        .map(node -> (all.indexOf(node) + 1) + "@" + node.host.address() + ":" + node.controllerPort)
                        .collect(Collectors.joining(",")));
        settings.setProperty("default.replication.factor", String.valueOf(all.size()));
        settings.setProperty("min.insync.replicas", String.valueOf(all.size() / 2 + 1));
        settings.setProperty("offsets.topic.replication.factor", String.valueOf(all.size()));
        settings.setProperty("transaction.state.log.replication.factor", String.valueOf(all.size()));
        settings.setProperty("transaction.state.log.min.isr", String.valueOf(all.size() / 2 + 1));
        // These make it small, and quick to start again.
        settings.setProperty("broker.heartbeat.interval.ms", "500");
        settings.setProperty("broker.session.timeout.ms", "5000");
        settings.setProperty("group.initial.rebalance.delay.ms", "0");
        settings.setProperty("offsets.topic.num.partitions", "1");
        settings.setProperty("log.cleaner.dedupe.buffer.size", "2097152");
        settings.setProperty("log.index.size.max.bytes", "524288");
        settings.setProperty("log.segment.delete.delay.ms", "100");
        settings.setProperty("num.network.threads", "1");
        settings.setProperty("num.io.threads", "2");
        settings.putAll(extra);
        String own = "PLAINTEXT://" + address() + ",CONTROLLER://" + host.address() + ":" + controllerPort;
        settings.merge("listeners", own, (more, same) -> own + "," + more);
        try (Writer file = Files.newBufferedWriter(folder.resolve("server.properties"))) {
            settings.store(file, null);
        }
        Files.writeString(folder.resolve("logback.xml"), LOGGING);
        // Formatting writes two small files that name no path, so they can be made here and copied to the host's disk.
        String blank = folder.resolve("blank").toString();
        new Formatter()
                .setPrintStream(new PrintStream(OutputStream.nullOutputStream(), false, StandardCharsets.UTF_8))
                .setNodeId(id)
                .setClusterId(CLUSTER)
                .setDirectories(List.of(blank))
                .setMetadataLogDirectory(blank)
                .setControllerListenerName("CONTROLLER")
                .setReleaseVersion(MetadataVersion.LATEST_PRODUCTION)
                .run();
        Shell.run(Shell.words(host.entry(), "cp", "-R", blank, settings.getProperty("log.dirs")));
    }

    /** Whether a command refused to start as Kafka was slow to answer, which a busy machine can cause with no fault at all. */
    static boolean wasTooSlowFor(Cli command) throws Exception {
        boolean refused = !command.alive()
                && command.finish().code() == 2
                && command.err().contains("no Kafka broker answered within");
        if (refused) {
            System.out.println(
                    "Starting a command again after: " + command.err().strip());
        }
        return refused;
    }
}
