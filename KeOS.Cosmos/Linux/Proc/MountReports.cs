using System.Text;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Linux;

/// <summary>The lists of the mounts that lie under the caller's root.</summary>
internal static class MountReports
{
    /// <summary>The types that can be mounted.</summary>
    public static string Types() => string.Concat(
        FileSystemTypes.All.DistinctBy(type => type.Name)
            .Select(type => $"{(type.Description.NeedsDevice ? "" : "nodev")}\t{type.Name}\n"));

    public static string Mounts() =>
        List((mounted, place) => $"{SourceOf(mounted)} {place} {mounted.TypeName} {OptionsOf(mounted)} 0 0\n");

    /// <summary>For <c>mountinfo</c>. A file system is mounted only once, so its id is the mount's too.</summary>
    public static string Details() => List((mounted, place) =>
        $"{mounted.Id} {(mounted.MountPoint?.FileSystem ?? mounted).Id} "
        + $"{DeviceNumber.Major((uint)mounted.Id)}:{DeviceNumber.Minor((uint)mounted.Id)} / {place} "
        + $"{OptionsOf(mounted)} - {mounted.TypeName} {SourceOf(mounted)} {AccessOf(mounted)}\n");

    private static string OptionsOf(FileSystem mounted) =>
        $"{AccessOf(mounted)},{(mounted.UpdatesAccessTimes ? "relatime" : "noatime")}";

    private static string List(Func<FileSystem, string, string> describe) => string.Concat(MountTable.All.Select(
        mounted => NodePaths.Visible(mounted.Root) is { } path
            ? describe(mounted, Escape(Encoding.UTF8.GetString(path)))
            : ""));

    private static string SourceOf(FileSystem mounted) =>
        mounted.Device is { } device ? $"/dev/{device.Name}" : mounted.TypeName;

    private static string AccessOf(FileSystem mounted) => mounted.IsReadOnly ? "ro" : "rw";

    // White space separates the fields, so getmntent(3) reads it in octal.
    private static string Escape(string path) =>
        path.Replace("\\", @"\134").Replace(" ", @"\040").Replace("\t", @"\011").Replace("\n", @"\012");
}
