package dev.marketloop.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.input.InputException;
import dev.marketloop.observe.NodeLoad;
import dev.marketloop.runtime.RunOptions;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ClusterOptionsTest {
    @Test
    void itListensOnLoopbackByDefault() {
        assertThat(ClusterOptions.of(null, null, null, false).listen()).hasToString("127.0.0.1:2551");
        ClusterOptions guest = ClusterOptions.of(null, "localhost:2551, 127.0.0.1:2552", null, false);
        assertThat(guest.listen()).hasToString("127.0.0.1:0");
        assertThat(guest.seeds()).hasToString("[127.0.0.1:2551, 127.0.0.1:2552]");
    }

    /** The addresses are those set aside for documentation, and none is connected to. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            192.0.2.1:2551 | 192.0.2.1:2551 | --cluster-tls DIR for mutual TLS, or --insecure-cluster
            0.0.0.0:2551   | 192.0.2.1:2551 | it must be a real one
                           | 192.0.2.1:2551 | this node listens on loopback
            2551           |                | --listen '2551': this is not HOST:PORT
                           | 127.0.0.1:0    | this is not HOST:PORT
                           | 127.0.0.1:1,   | this is not HOST:PORT
            127.0.0.1:70000|                | this is not HOST:PORT
            """)
    void wrongAddressesAreRefused(String listen, String seeds, String message) {
        assertThatThrownBy(() -> ClusterOptions.of(listen, seeds, null, false))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(message);
    }

    @Test
    void anotherAddressNeedsTlsOrTheInsecureFlag(@TempDir Path folder) {
        assertThat(ClusterOptions.of("192.0.2.1:2551", null, null, true).tls()).isNull();
        assertThatThrownBy(() -> ClusterOptions.of("192.0.2.1:2551", null, folder, false))
                .hasMessageContaining("ca.crt: it cannot be read as a certificate");
        assertThatThrownBy(() -> ClusterOptions.of("192.0.2.1:2551", null, folder, true))
                .hasMessageContaining("Give one of the two");
    }

    @Test
    void aClusterNeedsABroker() {
        assertThatThrownBy(() -> RunOptions.in(Fixtures.folder()).on(ClusterOptions.of(null, null, null, false)))
                .hasMessageContaining("serve --broker-port");
    }

    @Test
    void aBusyPortIsRefused() throws IOException {
        try (ServerSocket busy = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            assertThatThrownBy(() -> new Node(
                            ClusterOptions.of("127.0.0.1:" + busy.getLocalPort(), null, null, false),
                            null,
                            new NodeLoad()))
                    .isInstanceOf(InputException.class)
                    .hasMessageContaining("Give a free port");
        }
    }
}
