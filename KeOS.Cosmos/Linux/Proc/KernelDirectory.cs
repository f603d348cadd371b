using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Linux;

/// <summary>
/// /proc/1, which is /proc/self for the kernel's own code: the class library reads its figures there. No listing shows
/// it, since the kernel is not a program.
/// </summary>
internal static class KernelDirectory
{
    public static ProcEntry Entry => ProcEntry.Directory($"{KernelProcess.Id}", () =>
    [
        ProcEntry.Text("cmdline", () => $"{KernelProcess.Name}\0"),
        ProcEntry.Text("stat", () => Stat(KernelProcess.Id, KernelProcess.BusyNanoseconds)),
        ProcEntry.Text("status", Status),
        ProcEntry.Directory("task", () => [], new NumberedEntries(Threads, FindThread)),
    ]);

    private static long Bytes => KernelProcess.ResidentPages * Va.PageSize;

    // The fields of proc(5) up to the start of its code. Its time counts as system time.
    private static string Stat(int id, long nanoseconds) =>
        $"{id} ({KernelProcess.Name}) R 0 0 0 0 -1 0 0 0 0 0 0 {nanoseconds / ResourceUsage.NanosecondsPerTick} 0 0 "
        + $"20 0 {KernelThread.Count} 0 0 {Bytes} {KernelProcess.ResidentPages} {ulong.MaxValue} 0\n";

    private static string Status()
    {
        string size = $"{Bytes / 1024} kB";
        return $"Name:\t{KernelProcess.Name}\nPid:\t{KernelProcess.Id}\nVmSize:\t{size}\nVmRSS:\t{size}\n"
            + $"VmData:\t{size}\nThreads:\t{KernelThread.Count}\n";
    }

    private static int[] Threads()
    {
        int[] ids = Array.ConvertAll(KernelThread.All(), thread => (int)thread.Id);
        Array.Sort(ids);
        return ids;
    }

    private static ProcEntry? FindThread(int id) => Array.Find(KernelThread.All(), each => each.Id == id) is { } thread
        ? ProcEntry.Directory($"{id}", () => [ProcEntry.Text("stat", () => Stat(id, thread.CpuNanoseconds))])
        : null;
}
