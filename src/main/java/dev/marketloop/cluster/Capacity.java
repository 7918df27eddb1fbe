package dev.marketloop.cluster;

import akka.cluster.Member;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What a worker offers. It tells the others through its roles. */
public record Capacity(int threads, long heapBytes) {
    static final String WORKER = "worker";
    private static final Pattern ROLE = Pattern.compile("offers-(\\d+)-(\\d+)");

    /** Empty for a node that is no worker. */
    static Optional<Capacity> of(Member member) {
        return member.getRoles().stream()
                .map(ROLE::matcher)
                .filter(Matcher::matches)
                .findAny()
                .map(role -> new Capacity(Integer.parseInt(role.group(1)), Long.parseLong(role.group(2))));
    }

    List<String> roles() {
        return List.of(WORKER, "offers-" + threads + "-" + heapBytes);
    }
}
