package dev.marketloop.simulation;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Failure;
import dev.marketloop.model.game.AgentMoves;
import dev.marketloop.numeric.Workers;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;

/** One outside program, which reads a line of JSON for each tick and prints one. */
final class AgentProcess implements AutoCloseable {
    private static final JsonFactory JSON = new JsonFactory();
    private static final int LONGEST_LINE = 1 << 24;
    private static final int QUOTED = 200;
    private static final String FORM =
            "It should print one line a tick, as in {\"prices\": [2.1]}, and anything else to standard error.";

    final String firm;
    private final String command;
    private final Duration patience;
    private final Process process;
    private final Thread listener;

    /** Writing blocks too, if the program does not read, so both are done on a thread that can be left behind. */
    private final ExecutorService talker = Executors.newSingleThreadExecutor(Workers.daemons("agent"));

    private byte[] buffer = new byte[1 << 13];
    private volatile String lastComplaint = "";
    private boolean answered;

    AgentProcess(String firm, String command, Duration patience) {
        this.firm = firm;
        this.command = command;
        this.patience = patience;
        // Ctrl-C reaches every process of a terminal. It should stop the run, which then ends the agent.
        List<String> shell = System.getProperty("os.name").startsWith("Windows")
                ? List.of("cmd", "/c", command)
                : List.of("/bin/sh", "-c", "trap '' INT; " + command);
        try {
            process = new ProcessBuilder(shell).start();
        } catch (IOException e) {
            throw new Failure(name() + " cannot be started: " + e.getMessage(), e);
        }
        listener = Workers.daemons("agent-errors").newThread(this::passOnComplaints);
        listener.start();
    }

    String name() {
        return "the agent of firm " + Spelling.printable(firm) + " (" + Spelling.printable(command) + ")";
    }

    /** Sends a tick's line at once. The supplier waits for the answer. */
    Supplier<AgentMoves> ask(int tick, AgentMarkets.Prompt prompt) {
        long deadline = System.nanoTime() + patience.toNanos();
        Future<String> reply = talker.submit(() -> exchange(tick, prompt.line()));
        return () -> {
            try {
                double[] prices = prices(tick, reply.get(deadline - System.nanoTime(), TimeUnit.NANOSECONDS));
                prompt.fault(prices).ifPresent(wrong -> {
                    throw fault(tick, wrong.getKey(), wrong.getValue() + ".");
                });
                return prompt.moves(prices);
            } catch (TimeoutException e) {
                throw fault(
                        tick,
                        "gave no answer within " + patience.toMillis() / 1000.0 + " seconds",
                        "It must flush each line that it prints. If it is only slow, raise --agent-timeout.");
            } catch (ExecutionException e) {
                throw e.getCause() instanceof Failure known ? known : ended(tick);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw fault(tick, "was interrupted", "");
            }
        };
    }

    private String exchange(int tick, String line) throws IOException {
        InputStream replies = process.getInputStream();
        if (answered && replies.available() > 0) {
            // Its answers would otherwise be played a tick late from here on.
            throw fault(tick, "printed a line that it was not asked for", FORM);
        }
        process.getOutputStream().write((line + "\n").getBytes(StandardCharsets.UTF_8));
        process.getOutputStream().flush();
        for (int length = 0; length < LONGEST_LINE; ) {
            buffer = length < buffer.length ? buffer : Arrays.copyOf(buffer, 2 * length);
            int read = replies.read(buffer, length, buffer.length - length);
            if (read < 0) {
                throw ended(tick);
            }
            for (int at = length; at < length + read; at++) {
                if (buffer[at] == '\n') {
                    answered = true;
                    return new String(buffer, 0, length + read, StandardCharsets.UTF_8).strip();
                }
            }
            length += read;
        }
        throw fault(tick, "printed a line that has no end", FORM);
    }

    private double[] prices(int tick, String reply) {
        double[] prices = null;
        try (JsonParser in = JSON.createParser(reply)) {
            boolean sound = in.nextToken() == JsonToken.START_OBJECT;
            while (sound && in.nextToken() == JsonToken.FIELD_NAME) {
                if (in.nextToken() == JsonToken.START_ARRAY && in.currentName().equals("prices")) {
                    DoubleStream.Builder listed = DoubleStream.builder();
                    while (in.nextToken() != JsonToken.END_ARRAY) {
                        // This throws at anything but a number.
                        listed.add(in.getDoubleValue());
                    }
                    prices = listed.build().toArray();
                }
                in.skipChildren();
            }
            prices = in.nextToken() == null ? prices : null;
        } catch (IOException e) {
            prices = null;
        }
        if (prices == null) {
            throw fault(tick, "printed " + quoted(reply), FORM);
        }
        return prices;
    }

    private Failure ended(int tick) {
        try {
            boolean gone = process.waitFor(2, TimeUnit.SECONDS);
            listener.join(500);
            return fault(
                    tick,
                    gone ? "ended with exit code " + process.exitValue() : "closed its input or its output",
                    lastComplaint.isEmpty() ? "" : "Its last words were " + quoted(lastComplaint) + ".");
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return fault(tick, "ended", "");
        }
    }

    private Failure fault(int tick, String what, String remedy) {
        return new Failure("in tick " + tick + ", " + name() + " " + what + ". " + remedy
                + (remedy.isEmpty() ? "" : " ") + "'marketloop resume' with --agent goes on from there.");
    }

    private static String quoted(String text) {
        return "'" + Spelling.printable(text.length() > QUOTED ? text.substring(0, QUOTED) + "..." : text) + "'";
    }

    private void passOnComplaints() {
        try (BufferedReader lines =
                new BufferedReader(new InputStreamReader(process.getErrorStream(), StandardCharsets.UTF_8))) {
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                System.err.println(line);
                lastComplaint = line.isBlank() ? lastComplaint : line;
            }
        } catch (IOException e) {
            // The program has been ended.
        }
    }

    /** The end of its input tells it to finish. One that does not is ended, with whatever it started. */
    @Override
    public void close() {
        if (talker.isShutdown()) {
            return;
        }
        List<ProcessHandle> children = process.descendants().toList();
        Future<?> closed = talker.submit(() -> {
            process.getOutputStream().close();
            return null;
        });
        talker.shutdown();
        try {
            closed.get(200, TimeUnit.MILLISECONDS);
            process.waitFor(5, TimeUnit.SECONDS);
        } catch (ExecutionException | TimeoutException e) {
            // It is dead, or still owes an answer.
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        process.descendants().forEach(ProcessHandle::destroyForcibly);
        children.forEach(ProcessHandle::destroyForcibly);
        process.toHandle().destroyForcibly();
    }
}
