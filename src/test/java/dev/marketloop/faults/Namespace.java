package dev.marketloop.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.junit.jupiter.api.Assumptions;

/**
 * A network or mount namespace. It has no name, so suites cannot collide in it. A process that waits on our pipe holds
 * it, so it ends with this one, however that ends.
 */
final class Namespace implements AutoCloseable {
    private final String kind;
    private final Process holder;

    /** {@code kind} is {@code net} or {@code mount}. */
    Namespace(String kind) throws IOException {
        this.kind = kind;
        holder = new ProcessBuilder("unshare", "--" + kind, "sh", "-c", "echo made; exec cat")
                .redirectErrorStream(true)
                .start();
        String said = holder.inputReader(StandardCharsets.UTF_8).readLine();
        if (!"made".equals(said)) {
            throw new IOException(said);
        }
    }

    /** Skips the test where the tool cannot be used in such a namespace, unless {@code faults.required} is set. */
    static void assume(String kind, String... trial) throws Exception {
        try (Namespace namespace = new Namespace(kind)) {
            namespace.run(trial);
        } catch (IOException e) {
            String reason =
                    "this needs Linux, root, util-linux and iproute2, for a " + kind + " namespace: " + e.getMessage();
            assertThat(Boolean.getBoolean("faults.required")).as(reason).isFalse();
            Assumptions.abort(reason);
        }
    }

    /** What goes before a command to run it inside. The command keeps the process's id. */
    List<String> entry() {
        return List.of("nsenter", "--target", id(), "--" + kind, "--wd=.");
    }

    String id() {
        return String.valueOf(holder.pid());
    }

    void run(String... command) throws Exception {
        Shell.run(Shell.words(entry(), command));
    }

    @Override
    public void close() {
        holder.destroyForcibly().onExit().join();
    }
}
