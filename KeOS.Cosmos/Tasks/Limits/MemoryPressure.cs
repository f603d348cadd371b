using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Tasks;

/// <summary>Chooses who pays when memory has run out.</summary>
internal sealed class MemoryPressure : IMemoryRelief
{
    public int DropCache(int wanted) => StorageReclaim.Run(wanted);

    public bool WriteBack() => Files.WriteBack.CleanAll();

    public Mm EndLargestProcess()
    {
        (Process? victim, MmStruct? largest) = (null, null);
        using (Process.Lock.Lock())
        {
            foreach (Pid pid in PidNamespace.Root.Pids)
            {
                if (pid.Thread is { IsLeaving: false, Mm: { } mm } thread && mm.Footprint > (largest?.Footprint ?? 0))
                    (victim, largest) = (thread.Process, mm);
            }
        }

        if (largest is null || !largest.TryAddUser())
            return default;

        // This runs on the worker, which must not wait for the disk should it be left with the last count.
        using MmWithUserAsync held = new MmWithUser(largest).IntoAsync();
        End(victim!);
        return largest.Grab();
    }

    public static void End(Process victim)
    {
        Log.Warn($"out of memory: ended {victim.Name} (process {victim.Id})");
        victim.End(ExitStatus.Killed(Signal.Kill));
    }
}
