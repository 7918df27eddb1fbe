package dev.marketloop.simulation;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.URISyntaxException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;

/** An outside program that posts 1.3 times its cost. Given a tick, it dies there. */
public final class MarkupAgent {
    private static final String COST = "\"cost\":";

    private MarkupAgent() {}

    public static String command() {
        try {
            return "'" + Path.of(System.getProperty("java.home"), "bin", "java")
                    + "' -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -cp '"
                    + Path.of(MarkupAgent.class
                            .getProtectionDomain()
                            .getCodeSource()
                            .getLocation()
                            .toURI())
                    + "' " + MarkupAgent.class.getName();
        } catch (URISyntaxException e) {
            throw new IllegalStateException(e);
        }
    }

    public static void main(String[] arguments) throws IOException {
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line = in.readLine(); line != null; line = in.readLine()) {
            if (arguments.length > 0 && line.startsWith("{\"tick\":" + arguments[0] + ",")) {
                System.err.println("out of ideas");
                System.exit(3);
            }
            StringBuilder prices = new StringBuilder();
            for (int at = line.indexOf(COST); at >= 0; at = line.indexOf(COST, at + 1)) {
                prices.append(prices.isEmpty() ? "" : ",")
                        .append(1.3 * Double.parseDouble(line.substring(at + COST.length(), line.indexOf(',', at))));
            }
            System.out.println(prices.insert(0, "{\"prices\":[").append("]}"));
        }
    }
}
