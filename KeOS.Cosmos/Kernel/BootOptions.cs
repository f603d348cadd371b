using System.Text;
using KeOS.Cosmos.Drivers;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos;

/// <summary>
/// Words such as <c>pager=eager</c>, from GRUB's command line and then from QEMU. The last of a name wins.
/// </summary>
internal static class BootOptions
{
    private static readonly Dictionary<string, string> s_unread = [];

    public static void Load()
    {
        string fromQemu = Encoding.UTF8.GetString(FirmwareConfig.ReadFile("opt/keos/options"u8));
        foreach (string word in $"{Multiboot.Information.CommandLine} {fromQemu}".Split(
            [' ', '\t', '\r', '\n', '\0'], StringSplitOptions.RemoveEmptyEntries))
        {
            string[] parts = word.Split('=', 2);
            s_unread[parts[0]] = parts.Length > 1 ? parts[1] : "";
        }
    }

    /// <summary>The option's value, or null if it was not given.</summary>
    public static string? Take(string name) => s_unread.Remove(name, out string? value) ? value : null;

    public static void ReportUnknown()
    {
        foreach (string name in s_unread.Keys)
            Log.Warn($"boot: there is no option '{name}'");
    }
}
