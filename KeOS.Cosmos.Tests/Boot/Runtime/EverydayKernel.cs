namespace KeOS.Cosmos.Tests.Boot.Runtime;

/// <summary>
/// The topics of KeOS.Cosmos.Tests/Everyday, built once for the desktop and once as a kernel, which is booted.
/// </summary>
public sealed class EverydayKernel : IDisposable
{
    internal const string Folder = "KeOS.Cosmos.Tests/Everyday";

    private readonly Scratch _scratch = new();

    public EverydayKernel()
    {
        Desktop = Builder.Program($"{Folder}/Desktop", Configuration.Release);
        KernelImage image = Builder.Kernel(Workspace.PathOf(Folder, "Kernel"), Stock.Configuration);
        (Elf, Iso) = (image.Elf, image.Iso);
        Machine = VirtualMachine.Boot(new MachineShape
        {
            Iso = image.Iso,
            Drives = [new Drive(_scratch.Disk())],
            QemuArguments = ["-audiodev", $"wav,id=sound,path={Recording}", "-machine", "pcspk-audiodev=sound"],
        });
    }

    internal string Desktop { get; }

    internal string Elf { get; }

    internal string Iso { get; }

    /// <summary>What the speaker has played, as 44,100 pairs of 16-bit samples a second.</summary>
    internal string Recording => _scratch["speaker.wav"];

    internal VirtualMachine Machine { get; }

    public void Dispose()
    {
        Machine.Dispose();
        _scratch.Dispose();
    }
}
