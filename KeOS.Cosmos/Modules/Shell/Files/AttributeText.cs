using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Shell;

/// <summary>A file's mode, link count, size and time of change, as <c>ls -l</c> shows them.</summary>
internal static class AttributeText
{
    // Indexed by the type's number.
    private const string Types = "?pc?d?b?-?l?s???";
    private const long LastSecondOf9999 = 253_402_300_799;

    public static string Of(in NodeAttributes attributes, bool isSizeShort)
    {
        string size = isSizeShort ? SizeText.Short(attributes.Size) : $"{attributes.Size}";
        int mode = attributes.Permissions;
        return Types[(int)attributes.Type]
            + Rights(mode >> 6, mode >> 11, "-xSs") + Rights(mode >> 3, mode >> 10, "-xSs")
            + Rights(mode, mode >> 9, "-xTt")
            + $" {attributes.LinkCount,3} {size,10} {TimeOf(attributes.Modified)}";
    }

    // The set-id and sticky bits each share a letter with an execute bit.
    private static string Rights(int bits, int special, string executeLetters) =>
        $"{"-r"[(bits >> 2) & 1]}{"-w"[(bits >> 1) & 1]}{executeLetters[(2 * (special & 1)) + (bits & 1)]}";

    private static string TimeOf(Timestamp time)
    {
        long seconds = Math.Clamp(time.Seconds, int.MinValue, LastSecondOf9999);
        DateTime at = DateTime.UnixEpoch.AddTicks(seconds * TimeSpan.TicksPerSecond);
        return $"{at.Year}-{at.Month:D2}-{at.Day:D2} {at.Hour:D2}:{at.Minute:D2}";
    }
}
