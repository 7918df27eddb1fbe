package dev.marketloop;

/** One reading of a process's meters. */
public record Scrape(String text) {
    public static Scrape of(String address) {
        return new Scrape(Http.get(address + "/metrics").body());
    }

    /** The sum over a meter's series. It throws if there is none, so that a renamed meter is not taken for zero. */
    public double sum(String name) {
        return text.lines()
                .filter(line -> line.startsWith(name + "{") || line.startsWith(name + " "))
                .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' ') + 1)))
                .reduce(Double::sum)
                .orElseThrow(() -> new IllegalStateException("there is no meter " + name));
    }
}
