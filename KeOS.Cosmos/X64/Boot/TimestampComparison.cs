namespace KeOS.Cosmos.X64;

/// <summary>
/// Compares a starting CPU's time stamp counter with the clock. The launcher reads the clock, asks for the newcomer's
/// count, and reads the clock again. The answer was read in between, which bounds the offset from both sides.
/// </summary>
internal static class TimestampComparison
{
    private const int MostRounds = 32;
    private const int EnoughMilliseconds = 2;

    private static volatile bool s_isAsking;
    private static ulong s_answer;

    /// <summary>Gives the CPU an offset if its counter is provably out of step. It must be answering.</summary>
    public static void Align(Cpu cpu)
    {
        (long least, long most) = (long.MinValue, long.MaxValue);
        bool isInStep = true;

        // A round is slow when a busy host runs the two CPUs by turns, and then more rounds would tell little.
        Deadline enough = Deadline.AfterMilliseconds(EnoughMilliseconds);
        for (int round = 0; round < MostRounds && (round == 0 || !isInStep || !enough.HasPassed); round++)
        {
            ulong before = Timestamp.SharedCount;
            Instructions.Fence();
            s_isAsking = true;
            while (s_isAsking)
                Instructions.Pause();
            Instructions.Fence();
            most = Math.Min(most, (long)(Timestamp.SharedCount - s_answer));
            least = Math.Max(least, (long)(before - s_answer));
            isInStep = least <= 0 && most >= 0;
        }

        if (isInStep)
            return;
        long offset = least + ((most - least) / 2);
        Timestamp.SetOffset(cpu, offset);
        Log.Info($"clock: the time stamp counter of CPU {cpu.Index} is out of step, so {offset} is added to it");
    }

    /// <summary>The starting CPU calls this for as long as it waits.</summary>
    public static void Answer()
    {
        if (!s_isAsking)
            return;
        Instructions.Fence();
        s_answer = Timestamp.Read();
        s_isAsking = false;
    }
}
