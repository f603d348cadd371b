namespace KeOS.Cosmos.Tests.Boot;

/// <summary>Imitates a firmware's faults, by having GRUB change the machine just before it starts the kernel.</summary>
internal static class GrubPrelude
{
    private static readonly string[] s_modules =
        ["iso9660", "multiboot2", "biosdisk", "vbe", "wrmsr", "iorw", "acpi", "echo"];

    /// <summary>
    /// Writes a BIOS ISO of the stock kernel, and returns its path. It also holds what the scratch has under "iso".
    /// </summary>
    public static string Iso(Scratch scratch, params string[] commands)
    {
        string[] load = ["multiboot2 /boot/keos.elf", "module2 /boot/root.tar root", "module2 /boot/symbols symbols"];
        string script = scratch.Write("grub.cfg", string.Join('\n', [.. load, .. commands, "boot", ""]));
        Directory.CreateDirectory(scratch["iso"]);
        new HostCommand(
            "xorriso", "-osirrox", "on", "-indev", Stock.Shape.Iso!, "-extract", "/boot", scratch["iso/boot"]).Run();
        new HostCommand("chmod", "-R", "u+w", scratch["iso"]).Run();

        string[] grub = ["-O", "i386-pc-eltorito", "-o", scratch["iso/grub.img"], "-c", script, "-p", "/boot"];
        new HostCommand("grub-mkimage", [.. grub, .. s_modules]).Run();
        string[] boot = ["-b", "grub.img", "-no-emul-boot", "-boot-load-size", "4", "-boot-info-table"];
        new HostCommand("xorriso", ["-as", "mkisofs", "-r", "-o", scratch["keos.iso"], .. boot, scratch["iso"]]).Run();
        return scratch["keos.iso"];
    }
}
