using System.CommandLine;
using KeOS.Cosmos.Tool.Building;
using KeOS.Cosmos.Tool.Machines;
using static KeOS.Cosmos.Tool.Commands.Options;

namespace KeOS.Cosmos.Tool.Commands;

internal sealed class VmwareCommand : Command
{
    private readonly Argument<string[]> _folder =
        Words("FOLDER", "Where to write it [vmware, beside the ISO]", most: 1);
    private readonly Option<string?> _disk =
        Text("--disk", "IMAGE", "Copy this image for the data disk, not an empty one");
    private readonly KernelOptions _kernel;

    public VmwareCommand()
        : base("vmware", "Writes a VMware machine: the .vmx, the ISO and a .vmdk data disk")
    {
        Add(_folder);
        Add(_disk);
        _kernel = new KernelOptions(this);
        SetAction(Run);
    }

    private static void WriteDisk(string vmdk, string? source)
    {
        string blank = $"{vmdk}.blank";
        string unfinished = Path.Combine(Path.GetDirectoryName(vmdk)!, "unfinished", Path.GetFileName(vmdk));
        try
        {
            if (source is null)
                DiskImage.Create(blank, DiskImage.DefaultMiB);

            // The file's descriptor holds its own name, so it is made under that name in another directory.
            Workspace.Empty(Path.GetDirectoryName(unfinished)!);
            string[] formats = ["-f", new Drive(source ?? blank).Format, "-O", "vmdk", "-o", "adapter_type=ide"];
            new HostCommand("qemu-img", ["convert", .. formats, source ?? blank, unfinished]).Run();
            File.Move(unfinished, vmdk, overwrite: false);
        }
        finally
        {
            File.Delete(blank);
            Directory.Delete(Workspace.Empty(Path.GetDirectoryName(unfinished)!));
        }
    }

    private void Run(ParseResult parsed)
    {
        string folder = Path.GetFullPath(
            parsed.GetValue(_folder) is [string named] ? named : Path.Combine(Workspace.Images, "vmware"));
        string vmdk = Path.Combine(folder, "data.vmdk");
        string vmx = Path.Combine(folder, "keos.vmx");
        string? source = parsed.GetValue(_disk) is { } disk ? Path.GetFullPath(disk) : null;
        if (source is not null)
        {
            if (!File.Exists(source))
                throw new UserException($"There is no disk image {Workspace.Show(source)}.");
            if (File.Exists(vmdk))
                throw new UserException($"{Workspace.Show(vmdk)} exists, and is never replaced: remove it first.");
            DiskImage.RefuseIfBusy(source);
        }

        KernelImage image = _kernel.Build(parsed, Purpose.Vmware);
        Directory.CreateDirectory(folder);
        File.Copy(image.Iso, Path.Combine(folder, "keos.iso"), overwrite: true);

        // The user's files are on the one, and VMware keeps their settings in the other.
        if (!File.Exists(vmdk))
            WriteDisk(vmdk, source);
        if (!File.Exists(vmx))
            File.Copy(Path.Combine(AppContext.BaseDirectory, "keos.vmx"), vmx);
        Console.WriteLine(Workspace.Show(vmx));
    }
}
