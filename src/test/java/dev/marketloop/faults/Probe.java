package dev.marketloop.faults;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;

/** The suite's hand inside its network, which the tests' own process cannot reach. It answers a line with a line. */
final class Probe implements AutoCloseable {
    private static final String ANSWER = "answer ";

    private final Process process;

    Probe(Host host, Path folder, String kafka) throws Exception {
        process = new ProcessBuilder(Jvm.command(host, List.of(), Probe.class.getName(), List.of(kafka)))
                .redirectError(folder.resolve("probe.err").toFile())
                .start();
    }

    public static void main(String[] arguments) throws Exception {
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line = in.readLine(); line != null; line = in.readLine()) {
            String[] words = line.split(" ", -1);
            Object answer;
            try {
                answer = switch (words[0]) {
                    case "meter" -> new Page(words[1], "").meter(words[2]);
                    case "pace" -> new Page(words[1], words[2]).pace(Integer.parseInt(words[3]));
                    case "forget" -> new Damage(arguments[0], words[1]).forget();
                    default ->
                        new Damage(arguments[0], words[1]).inflict(Fault.valueOf(words[0]), Integer.parseInt(words[2]));
                };
            } catch (Exception e) {
                System.out.println(ANSWER + "!" + e.toString().replace('\n', ' '));
                continue;
            }
            System.out.println(ANSWER + answer);
        }
    }

    int meter(String address, String name) throws IOException {
        return Integer.parseInt(ask("meter", address, name));
    }

    boolean pace(Page page, int pace) throws IOException {
        return Boolean.parseBoolean(ask("pace", page.address(), page.token(), String.valueOf(pace)));
    }

    /** Returns what was done. */
    String damage(String run, Fault fault, int choice) throws IOException {
        return ask(fault.name(), run, String.valueOf(choice));
    }

    void forget(String run) throws IOException {
        ask("forget", run);
    }

    private String ask(String... words) throws IOException {
        process.getOutputStream().write((String.join(" ", words) + "\n").getBytes(StandardCharsets.UTF_8));
        process.getOutputStream().flush();
        String line;
        do {
            line = process.inputReader(StandardCharsets.UTF_8).readLine();
            if (line == null || line.startsWith(ANSWER + "!")) {
                throw new IOException("the probe failed at " + words[0] + ": " + line);
            }
        } while (!line.startsWith(ANSWER));
        return line.substring(ANSWER.length());
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
