package io.evenkeel.examples.pipeline;

import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import java.util.List;

/** Counts the primes in a range. A worker finds it through the file in {@code META-INF/services}. */
public final class CountPrimes implements JobHandler {
    @Override
    public String type() {
        return "count-primes";
    }

    @Override
    public Completion handle(Attempt attempt) throws InterruptedException {
        List<String> args = attempt.job().getArgs();
        long end = Long.parseLong(args.get(1));
        long count = 0;
        for (long candidate = Long.parseLong(args.get(0)); candidate < end; candidate++) {
            if (Thread.interrupted()) {
                throw new InterruptedException();
            }
            count += isPrime(candidate) ? 1 : 0;
        }
        return Completion.succeeded().withOutput(String.valueOf(count));
    }

    private static boolean isPrime(long number) {
        for (long divisor = 2; divisor * divisor <= number; divisor++) {
            if (number % divisor == 0) {
                return false;
            }
        }
        return number > 1;
    }
}
