package dev.marketloop.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.cli.Cli;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code --kafka-config} against a broker that wants a password over TLS on one port, and a certificate on another. */
@Tag("faults")
@Timeout(600)
class KafkaSecurityTest {
    private static final String LOGIN = "org.apache.kafka.common.security.plain.PlainLoginModule required";
    private static final String PASSWORD = "right-" + UUID.randomUUID();
    private static final String WRONG_PASSWORD = "wrong-" + UUID.randomUUID();
    private static final String STORE_PASSWORD = "store-" + UUID.randomUUID();
    private static final Secrets SECRETS = new Secrets(List.of(PASSWORD, WRONG_PASSWORD, STORE_PASSWORD));
    private static final String SASL = "127.0.0.1:" + Host.freePort();
    private static final String MUTUAL = "127.0.0.1:" + Host.freePort();

    @TempDir
    static Path keys;

    private static Authority authority;
    private static Broker broker;

    @TempDir
    Path folder;

    @BeforeAll
    static void startBroker() throws Exception {
        authority = Authority.make(keys.resolve("ours"));
        broker = Broker.single(
                Host.LOOPBACK,
                keys.resolve("broker"),
                Map.of(
                        "listeners", "SASL_SSL://" + SASL + ",SSL://" + MUTUAL,
                        "sasl.enabled.mechanisms", "PLAIN",
                        "listener.name.sasl_ssl.plain.sasl.jaas.config", LOGIN + " user_ada=\"" + PASSWORD + "\";",
                        "listener.name.ssl.ssl.client.auth", "required",
                        "ssl.keystore.type", "PKCS12",
                        "ssl.keystore.location",
                                authority.store("broker", "broker").toString(),
                        "ssl.keystore.password", "broker",
                        "ssl.truststore.type", "PEM",
                        "ssl.truststore.location", authority.certificate().toString()));
    }

    @AfterAll
    static void stopBroker() {
        if (broker != null) {
            broker.close();
        }
    }

    private static String sasl(String jaas) throws IOException {
        return config(
                "bootstrap.servers=" + SASL,
                "security.protocol=SASL_SSL",
                "sasl.mechanism=PLAIN",
                "sasl.jaas.config=" + jaas);
    }

    private static String password(String password) throws IOException {
        return sasl(LOGIN + " username=\"ada\" password=\"" + password + "\";");
    }

    private static String certificate(Path store, String password) throws IOException {
        return config(
                "bootstrap.servers=" + MUTUAL,
                "security.protocol=SSL",
                "ssl.keystore.type=PKCS12",
                "ssl.keystore.location=" + store,
                "ssl.keystore.password=" + password);
    }

    private static String config(String... lines) throws IOException {
        List<String> trust = List.of("ssl.truststore.type=PEM", "ssl.truststore.location=" + authority.certificate());
        return "--kafka-config="
                + Files.write(Files.createTempFile(keys, "client", ".properties"), Shell.words(trust, lines));
    }

    private Cli start(String node, List<String> arguments, String... flags) throws Exception {
        return Jvm.marketloop(
                Secrets.TALKATIVE, folder.resolve(node), Shell.words(Shell.words(arguments, flags), "--port=0"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"sasl", "mutual-tls"})
    void aRunAndItsWorkerGetInAndLeakNoSecret(String name) throws Exception {
        String config = name.equals("sasl")
                ? password(PASSWORD)
                : certificate(authority.store("client", STORE_PASSWORD), STORE_PASSWORD);
        String seed = "127.0.0.1:" + Host.freePort();
        try (Cli worker = start("worker", List.of("worker"), config, "--listen=" + seed, "--cluster=" + seed)) {
            worker.awaitError(Worker.JOINED);
            try (Cli run = start(
                    "run",
                    Subject.WHOLE.run(folder, name),
                    config,
                    "--listen=127.0.0.1:0",
                    "--cluster=" + seed,
                    "--set=simulation.pace=10")) {
                Page page = Page.awaitTick(run, 10);
                SECRETS.assertNoneInMetrics(run);
                SECRETS.assertNoneInMetrics(worker);
                SECRETS.assertNoneUnder(folder);
                assertThat(page.pace(10_000)).isTrue();
                Subject.WHOLE.assertUndisturbed(run.finish(), name);
            }
        }
        // The folder holds both homes, and all that the commands printed.
        assertThat(SECRETS.assertNoneUnder(folder)).contains("report.html", "marketloop.log");
        assertThat(Files.readString(folder.resolve("run/.marketloop/logs/marketloop.log")))
                .contains(" DEBUG ");
        Path manifests = keys.resolve("broker/data/marketloop.runs-0");
        assertThat(Files.readString(manifests.resolve("00000000000000000000.log"), StandardCharsets.ISO_8859_1))
                .contains(name, "oligopoly");
        SECRETS.assertNoneUnder(manifests);
    }

    @ParameterizedTest
    @ValueSource(strings = {"run", "worker"})
    void wrongCredentialsAreRefusedClearlyAndNotRepeated(String command) throws Exception {
        String seed = "127.0.0.1:" + Host.freePort();
        List<String> arguments =
                command.equals("run") ? List.of("run") : List.of("worker", "--listen=" + seed, "--cluster=" + seed);
        Map<String, String> mistakes = Map.of(
                "wrong-password", password(WRONG_PASSWORD),
                "mistyped-login", sasl(LOGIN + " username=\"ada\" password \"" + PASSWORD + "\" " + PASSWORD + ";"),
                "unquoted-password", sasl(LOGIN + " username=\"ada\" password=two " + PASSWORD + ";"),
                "strangers-certificate",
                        certificate(
                                Authority.make(keys.resolve("theirs-" + command))
                                        .store("client", STORE_PASSWORD),
                                STORE_PASSWORD),
                "wrong-store-password",
                        certificate(authority.store("locked-" + command, STORE_PASSWORD), WRONG_PASSWORD));
        org.assertj.core.api.SoftAssertions all = new org.assertj.core.api.SoftAssertions();
        for (Map.Entry<String, String> mistake : mistakes.entrySet()) {
            try (Cli refused = start(mistake.getKey(), arguments, mistake.getValue())) {
                Shell.await(command + " to refuse " + mistake.getKey(), () -> !refused.alive());
                Cli.Ran ran = refused.finish();
                all.check(() -> {
                    Subject.assertStoppedClearly(ran);
                    assertThat(ran.code()).as(ran.err()).isEqualTo(2);
                    assertThat(ran.err()).contains("--kafka-config").doesNotContain("--help");
                    SECRETS.assertNoneUnder(folder.resolve(mistake.getKey()));
                });
            }
        }
        all.assertAll();
    }
}
