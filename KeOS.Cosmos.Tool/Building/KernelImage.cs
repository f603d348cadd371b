namespace KeOS.Cosmos.Tool.Building;

/// <summary>A built kernel: the ISO, and the ELF file with its debug information.</summary>
internal sealed record KernelImage(string Directory)
{
    public string Iso => Path.Combine(Directory, "keos.iso");

    public string Elf => Path.Combine(Directory, "keos.elf");
}
