using System.Text.RegularExpressions;
using KeOS.Cosmos.Sdk.Host;

namespace KeOS.Cosmos.Sdk.Image;

/// <summary>
/// Makes GRUB for BIOS and for UEFI, each as one file with its few modules and its commands built in.
/// </summary>
internal static partial class BootLoader
{
    public const string BiosImage = "bios.img";
    public const string UefiImage = "uefi.img";

    private const string BiosOnly = "{bios}";

    public static void Build(ImageSettings settings)
    {
        string[] commands =
        [
            .. File.ReadLines(settings.GrubConfiguration)
                .Where(line => line.Length > 0 && !line.StartsWith('#'))
                .Select(line => line.Replace("{options}", settings.BootOptions, StringComparison.Ordinal))
                .Select(line => line.Replace("{modes}", VideoModes(settings.BootOptions), StringComparison.Ordinal)),
        ];
        string[] inputs =
        [
            Prerequisite.PathOf($"{Prerequisite.BiosGrubDirectory}/cdboot.img"),
            Prerequisite.PathOf($"{Prerequisite.UefiGrubDirectory}/kernel.img"),
        ];
        string bios = settings.BootFile(BiosImage);
        string uefi = settings.BootFile(UefiImage);
        settings.Step("grub", inputs, string.Join('\n', commands)).Update([bios, uefi], () =>
        {
            string[] forBios = [.. commands.Select(line => IsBiosOnly(line) ? line[BiosOnly.Length..] : line)];
            MakeImage(settings, "i386-pc-eltorito", bios, forBios, "biosdisk", "vbe", "serial", "terminal");
            BuildForUefi(settings, uefi, [.. commands.Where(line => !IsBiosOnly(line))]);
        });
    }

    /// <summary>The modes for GRUB to try first. The kernel complains of an option that is malformed.</summary>
    private static string VideoModes(string options) =>
        ResolutionOption().Matches(options) is [.., { Value: string size }] ? $"{size}x32,{size}," : "";

    [GeneratedRegex(@"(?<=(^|\s)resolution=)[0-9]+x[0-9]+(?=$|\s)")]
    private static partial Regex ResolutionOption();

    private static bool IsBiosOnly(string line) => line.StartsWith(BiosOnly, StringComparison.Ordinal);

    /// <summary>UEFI firmware starts a program of a fixed name from a FAT file system within the ISO.</summary>
    private static void BuildForUefi(ImageSettings settings, string image, string[] commands)
    {
        const int SectorSize = 512;
        const int SpareSectors = 128;

        string tree = Path.Combine(settings.Work, "EFI");
        string program = Path.Combine(Directory.CreateDirectory(Path.Combine(tree, "BOOT")).FullName, "BOOTX64.EFI");

        // From a USB stick GRUB starts in the FAT partition, and has to look for the ISO's own file system.
        string[] searchFirst = ["search.file /boot/keos.elf root", .. commands];
        MakeImage(settings, "x86_64-efi", program, searchFirst, "efi_gop", "search_fs_file");

        long sectors = (new FileInfo(program).Length / SectorSize) + SpareSectors;
        File.Delete(image);
        new HostCommand("mformat", "-C", "-T", $"{sectors}", "-h", "1", "-s", "32", "-i", image, "::").Run();
        new HostCommand("mcopy", "-s", "-i", image, tree, "::").Run();
    }

    private static void MakeImage(
        ImageSettings settings, string format, string output, string[] commands, params string[] modules)
    {
        string script = Path.Combine(settings.Work, $"{format}.cfg");
        File.WriteAllLines(script, commands);
        string[] options = ["-O", format, "-o", output, "-c", script, "-p", "/boot"];
        new HostCommand("grub-mkimage", [.. options, "iso9660", "multiboot2", "echo", "read", .. modules]).Run();
    }
}
