namespace KeOS.Cosmos.Drivers;

/// <summary>Names disks as Linux does: sda to sdz, and then sdaa.</summary>
internal static class DiskNames
{
    private const int Letters = 26;

    public static string Of(string prefix, int number) =>
        (number < Letters ? prefix : Of(prefix, (number / Letters) - 1)) + (char)('a' + (number % Letters));
}
