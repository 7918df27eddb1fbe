package dev.marketloop.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(180)
class BrokerPortTest {
    @TempDir
    Path folder;

    private Cli serve(Object port) throws IOException {
        return Cli.start(folder, List.of(), "serve", "--port", "0", "--broker-port", port.toString());
    }

    private static ServerSocket taken() throws IOException {
        return new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
    }

    @Test
    void aBusyPortIsRefused() throws Exception {
        try (ServerSocket busy = taken()) {
            Cli.Ran ran = serve(busy.getLocalPort()).finish();
            assertThat(ran.code()).isEqualTo(2);
            assertThat(ran.err()).contains("--broker-port " + busy.getLocalPort(), "in use");
        }
    }

    @Test
    @Tag("slow")
    void theBrokerAnswersOnItsPortAndCannotBeMovedByAGuest() throws Exception {
        int port;
        int other;
        try (ServerSocket one = taken();
                ServerSocket two = taken()) {
            port = one.getLocalPort();
            other = two.getLocalPort();
        }
        Cli serve = serve(port);
        String address = "127.0.0.1:" + port;
        assertThat(serve.awaitError("--kafka \\S+\\s").strip()).isEqualTo("--kafka " + address);
        assertThat(Cli.start(folder, List.of(), "runs", "--kafka", address)
                        .finish()
                        .code())
                .isZero();
        Cli.Ran moved = serve(other).finish();
        assertThat(moved.code()).isEqualTo(2);
        assertThat(moved.err()).contains("another command already runs the broker", address);
        assertThat(serve(65_536).finish().err()).contains("--broker-port", "65");
        serve.interrupt();
        assertThat(serve.finish().code()).isZero();
    }
}
