using KeOS.Cosmos.Sdk.Host;

namespace KeOS.Cosmos.Sdk.Image;

/// <summary>What Sdk.targets tells the image builder, in lines of the form <c>name=value</c>.</summary>
internal sealed class ImageSettings(ILookup<string, string> values)
{
    public string Compiler => PathNamed("compiler");

    public string CompilerArguments => PathNamed("compiler-arguments");

    public string AssemblyDirectory => PathNamed("assembly");

    public string GrubConfiguration => PathNamed("grub");

    public string Notices => PathNamed("notices");

    /// <summary>The sources of the user programs. The package has none: it carries them built.</summary>
    public string? ProgramsDirectory => values["programs"].FirstOrDefault();

    /// <summary>The directories that make up the root tree. A later one's files replace an earlier one's.</summary>
    public IEnumerable<string> Roots => values["root"];

    public string BootOptions => values["options"].Single();

    public string Work => PathNamed("work");

    public string Output => PathNamed("output");

    /// <summary>The directory whose contents become the ISO.</summary>
    public string IsoTree => Path.Combine(Work, "iso");

    public static ImageSettings Read(string file) =>
        new(File.ReadLines(file).Select(line => line.Split('=', 2)).ToLookup(pair => pair[0], pair => pair[1]));

    public string BootFile(string name) => Path.Combine(IsoTree, "boot", name);

    /// <summary>A step's stamp. The builder is an input too, since a new one may do the step differently.</summary>
    public Stamp Step(string name, IEnumerable<string> inputs, string settings = "") =>
        new(Path.Combine(Work, $"{name}.stamp"), [typeof(ImageSettings).Assembly.Location, .. inputs], settings);

    private string PathNamed(string name) => Path.GetFullPath(values[name].Single().Replace('\\', '/'));
}
