namespace KeOS.Cosmos.X64;

/// <summary>Measures the time stamp counter and the local APIC's timer against a counter of known speed.</summary>
internal static class Calibration
{
    private const long SpanNanoseconds = 10_000_000;
    private const int ReadsPerSample = 8;
    private const int MostSamplesWithoutATick = 2000;
    private const int MostAttempts = 20;

    /// <summary>Uses the first of the references that counts, and failing those the CPU's own word.</summary>
    public static void Run(IEnumerable<ReferenceTimer> references)
    {
        foreach (ReferenceTimer reference in references)
        {
            if (TryAgainst(reference))
                return;
            Log.Info($"clock: {reference.Name} does not count");
        }

        // Dropping low bits makes it wrap as seldom as the others.
        const int Shift = 8;
        long rate = CpuFeatures.StatedTimestampRate >> Shift;
        if (rate == 0 || !TryAgainst(new("CPUID", () => (uint)(Timestamp.Read() >> Shift), uint.MaxValue, rate)))
            PanicReport.Refuse("No timer counts. Switch on the ACPI timer or the HPET in the machine's settings.");
    }

    private static bool TryAgainst(ReferenceTimer reference)
    {
        for (int attempt = 1; ; attempt++)
        {
            LocalApic.StartCounting();
            Sample first = TakeSample(reference);
            if (!TryWatch(reference, first, out Sample last, out ulong longestGap))
                return false;

            // While a virtual CPU is descheduled, the reference may wrap unseen.
            ulong counts = last.Count - first.Count;
            if (longestGap > counts / 2 && attempt < MostAttempts)
                continue;

            double nanoseconds = Elapsed(first, last, reference);
            Timestamp.Start(first.Count, nanoseconds / counts);
            LocalApic.FinishCounting((first.Apic - last.Apic) / nanoseconds);
            Log.Info($"clock: {(long)((counts * 1000 / nanoseconds) + 0.5)} MHz by {reference.Name}");
            return true;
        }
    }

    /// <summary>Samples until enough time has passed. False if the reference stands still.</summary>
    private static bool TryWatch(ReferenceTimer reference, Sample first, out Sample last, out ulong longestGap)
    {
        (last, longestGap) = (first, 0);
        for (int unchanged = 0; unchanged < MostSamplesWithoutATick;)
        {
            Sample next = TakeSample(reference);
            unchanged = next.Reference == last.Reference ? unchanged + 1 : 0;
            longestGap = Math.Max(longestGap, next.Count - last.Count);
            last = next;
            if (Elapsed(first, last, reference) >= SpanNanoseconds)
                return true;
        }

        return false;
    }

    private static long Elapsed(Sample from, Sample to, ReferenceTimer reference) =>
        ((to.Reference - from.Reference) & reference.Mask) * Clock.NanosecondsPerSecond / reference.TicksPerSecond;

    // A virtual CPU can be descheduled between two reads; the quickest of several tries was not.
    private static Sample TakeSample(ReferenceTimer reference)
    {
        Sample best = default;
        ulong quickest = ulong.MaxValue;
        for (int tries = 0; tries < ReadsPerSample; tries++)
        {
            var sample = new Sample(Timestamp.Read(), reference.Read(), LocalApic.TimerCount);
            ulong took = Timestamp.Read() - sample.Count;
            if (took < quickest)
                (best, quickest) = (sample, took);
        }

        return best;
    }

    private readonly record struct Sample(ulong Count, uint Reference, uint Apic);
}
