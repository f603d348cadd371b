using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.X64;

/// <summary>The clock: the time stamp counter, which is taken to run at one rate and in step on all CPUs.</summary>
internal static unsafe class Timestamp
{
    private const int CalibrationMilliseconds = 10;
    private const int ReadsPerSample = 8;
    private const int MaxReads = 10_000_000;

    private static ulong s_countAtStart;

    /// <summary>Nanoseconds for each count, with 32 binary places.</summary>
    private static ulong s_scale;

    public static long Nanoseconds => Scale(Read() - s_countAtStart, s_scale);

    /// <summary>Multiplies by a factor with 32 binary places, in parts, so that nothing overflows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Scale(ulong counts, ulong factor) =>
        (long)((counts * (factor >> 32)) + ((counts >> 32) * (uint)factor)
            + ((ulong)(uint)counts * (uint)factor >> 32));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Read()
    {
        ulong high;
        uint low = Instructions.ReadTimestamp(&high);
        return (high & ~(ulong)uint.MaxValue) | low;
    }

    /// <summary>Measures this counter and the local APIC's timer against the reference.</summary>
    public static void Calibrate(ReferenceTimer reference)
    {
        LocalApic.StartCounting();
        Sample first = TakeSample(reference);
        for (int reads =
            0; Elapsed(first.Reference, reference.Read(), reference) < CalibrationMilliseconds * 1_000_000; reads++)
        {
            if (reads == MaxReads)
                Panic.Now("The ACPI timer does not count, so the clock cannot be calibrated.");
        }

        Sample last = TakeSample(reference);
        ulong nanoseconds = Elapsed(first.Reference, last.Reference, reference);
        s_countAtStart = first.Count;
        s_scale = (ulong)((double)nanoseconds / (last.Count - first.Count) * (1UL << 32));
        LocalApic.FinishCounting((double)(first.Apic - last.Apic) / nanoseconds);
    }

    private static ulong Elapsed(uint from, uint to, ReferenceTimer reference) =>
        (ulong)(((to - from) & reference.Mask) * Clock.NanosecondsPerSecond / reference.TicksPerSecond);

    // A virtual CPU can be descheduled between two reads; the quickest of several tries was not.
    private static Sample TakeSample(ReferenceTimer reference)
    {
        Sample best = default;
        ulong quickest = ulong.MaxValue;
        for (int tries = 0; tries < ReadsPerSample; tries++)
        {
            var sample = new Sample(Read(), reference.Read(), LocalApic.TimerCount);
            ulong took = Read() - sample.Count;
            if (took < quickest)
                (best, quickest) = (sample, took);
        }

        return best;
    }

    private readonly record struct Sample(ulong Count, uint Reference, uint Apic);
}
