import java.util.Locale;
import java.util.Random;

/** Stands for any program of yours: it prints a row for each customer and drink, a week at a time. */
final class Shop {
    private static final String ROW =
            "{\"tick\": %d, \"situation\": %d, \"alternative\": \"%s\", \"chosen\": %b, \"price\": %.2f}%n";

    private Shop() {}

    public static void main(String[] arguments) {
        Random random = new Random(1);
        for (int week = 1; week <= 20; week++) {
            for (int customer = 100 * week; customer < 100 * week + 100; customer++) {
                double tea = random.nextInt(200, 400) / 100.0;
                double coffee = random.nextInt(200, 400) / 100.0;
                boolean takesTea = random.nextDouble() < 1 / (1 + Math.exp(tea - coffee));
                System.out.printf(Locale.ROOT, ROW, week, customer, "tea", takesTea, tea);
                System.out.printf(Locale.ROOT, ROW, week, customer, "coffee", !takesTea, coffee);
            }
            System.out.println("{\"end_tick\": " + week + "}");
        }
        System.out.println("{\"end_stream\": true}");
    }
}
