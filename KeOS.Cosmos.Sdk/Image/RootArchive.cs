using System.Formats.Tar;
using KeOS.Cosmos.Sdk.Host;

namespace KeOS.Cosmos.Sdk.Image;

/// <summary>Packs the files that the kernel finds in <c>/</c> at boot into a ustar archive.</summary>
internal sealed class RootArchive
{
    private const UnixFileMode Plain =
        UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.GroupRead | UnixFileMode.OtherRead;

    private const UnixFileMode Executable =
        Plain | UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;

    private const UnixFileMode Shared =
        Executable | UnixFileMode.GroupWrite | UnixFileMode.OtherWrite | UnixFileMode.StickyBit;

    // In this order a directory comes before what it holds.
    private readonly SortedDictionary<string, UstarTarEntry> _entries = new(StringComparer.Ordinal);

    public static void Build(ImageSettings settings)
    {
        // All the kernels of a checkout share the programs, and a solution builds its kernels at the same time.
        if (settings.ProgramsDirectory is { } programs)
        {
            string[] make = [Prerequisite.PathOf("make"), "-s", $"-j{Environment.ProcessorCount}", "-C", programs];
            new HostCommand("flock", [programs, .. make]).Run();
        }

        string busybox = Prerequisite.PathOf(Prerequisite.Busybox);
        string output = settings.BootFile("root.tar");
        settings.Step("root", [busybox, .. settings.Roots.SelectMany(Contents)]).Update([output], () =>
        {
            var archive = new RootArchive();
            archive.Add(TarEntryType.Directory, "bin", Executable);
            archive.Add(TarEntryType.Directory, "tmp", Shared);
            archive.AddBusybox(busybox);
            foreach (string root in settings.Roots)
                archive.AddTree(root);
            archive.Write(output);
        });
    }

    private static IEnumerable<string> Contents(string directory) =>
        Directory.GetFileSystemEntries(directory).SelectMany(
            path => new DirectoryInfo(path) is { Exists: true, LinkTarget: null }
                ? [path, .. Contents(path)]
                : new[] { path });

    private void AddBusybox(string busybox)
    {
        foreach (string applet in new HostCommand(busybox, "--list").Run().Split('\n').Where(name => name != ""))
            Add(TarEntryType.SymbolicLink, $"bin/{applet}", Executable).LinkName = "busybox";
        AddFile("bin/busybox", busybox);

        // Scripts commonly begin with #!/usr/bin/env.
        Add(TarEntryType.Directory, "usr", Executable);
        Add(TarEntryType.Directory, "usr/bin", Executable);
        Add(TarEntryType.SymbolicLink, "usr/bin/env", Executable).LinkName = "/bin/busybox";
    }

    private void AddTree(string root)
    {
        foreach (string path in Contents(root))
        {
            string name = Path.GetRelativePath(root, path);
            if (new FileInfo(path).LinkTarget is { } target)
                Add(TarEntryType.SymbolicLink, name, Executable).LinkName = target;
            else if (Directory.Exists(path))
                Add(TarEntryType.Directory, name, name == "tmp" ? Shared : Executable);
            else
                AddFile(name, path);
        }
    }

    private void AddFile(string name, string path)
    {
        // Contents decide the mode, because packages and some file systems do not keep it.
        byte[] contents = File.ReadAllBytes(path);
        bool isProgram = contents.AsSpan().StartsWith("\u007fELF"u8) || contents.AsSpan().StartsWith("#!"u8);
        Add(TarEntryType.RegularFile, name, isProgram ? Executable : Plain).DataStream = new MemoryStream(contents);
    }

    private UstarTarEntry Add(TarEntryType type, string name, UnixFileMode mode) =>
        _entries[name] = new UstarTarEntry(type, name) { Mode = mode };

    private void Write(string output)
    {
        using var writer = new TarWriter(File.Create(output), TarEntryFormat.Ustar);
        foreach ((string name, UstarTarEntry entry) in _entries)
        {
            try
            {
                writer.WriteEntry(entry);
            }
            catch (ArgumentException)
            {
                throw new UserException($"/{name} cannot go on the ISO: a name or a link may have at most 100 bytes.");
            }
        }
    }
}
