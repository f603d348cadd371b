namespace KeOS.Cosmos.Drivers;

/// <summary>Names disks as Linux does: sda to sdz, and then sdaa.</summary>
internal static class DiskNames
{
    private const int Letters = 26;

    private static readonly Mutex<List<string>> s_taken = new([]);

    public static string Of(string prefix, int number) =>
        (number < Letters ? prefix : Of(prefix, (number / Letters) - 1)) + (char)('a' + (number % Letters));

    /// <summary>The first name with this prefix that is not taken. Drivers may share a prefix.</summary>
    public static string Take(string prefix)
    {
        using MutexGuard<List<string>> taken = s_taken.Lock();
        int number = 0;
        while (taken.Value.Contains(Of(prefix, number)))
            number++;
        taken.Value.Add(Of(prefix, number));
        return taken.Value[^1];
    }

    /// <summary>Frees the name of a disk that has been withdrawn.</summary>
    public static void Give(string name)
    {
        using MutexGuard<List<string>> taken = s_taken.Lock();
        taken.Value.Remove(name);
    }
}
