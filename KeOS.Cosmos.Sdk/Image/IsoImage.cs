using KeOS.Cosmos.Sdk.Host;

namespace KeOS.Cosmos.Sdk.Image;

/// <summary>Writes the ISO, with one El Torito entry for BIOS and one for UEFI.</summary>
internal static class IsoImage
{
    public static void Build(ImageSettings settings)
    {
        string iso = Path.Combine(settings.Output, "keos.iso");
        string[] contents = Directory.GetFiles(settings.IsoTree, "*", SearchOption.AllDirectories);
        settings.Step("iso", contents).Update([iso], () =>
        {
            // A machine that is running from the old image keeps it.
            string unfinished = iso + ".new";
            string[] arguments =
            [
                "-as", "mkisofs", "-quiet", "-r", "-V", "KEOS", "-o", unfinished,
                "-b", $"boot/{BootLoader.BiosImage}", "-no-emul-boot", "-boot-load-size", "4", "-boot-info-table",
                "--grub2-boot-info", "--grub2-mbr", $"{Prerequisite.BiosGrubDirectory}/boot_hybrid.img",
                "--efi-boot", $"boot/{BootLoader.UefiImage}", "-efi-boot-part", "--efi-boot-image",
                "--protective-msdos-label", settings.IsoTree,
            ];
            new HostCommand("xorriso", arguments).Run();
            File.Move(unfinished, iso, overwrite: true);
        });
    }
}
