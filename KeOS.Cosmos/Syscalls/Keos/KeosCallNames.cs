namespace KeOS.Cosmos.Syscalls;

/// <summary>The numbers of the KeOS calls.</summary>
internal static class KeosCallNames
{
    public static (int First, string Names)[] Runs =>
    [
        (0, "exit open read write seek tell close pipe mmap munmap"),
        (10, "fork thread_create thread_join exit_group create mkdir unlink chdir readdir stat"),
        (20, "fsync"),
        (0x81, "get_phys"),
    ];
}
