using System.Collections.Concurrent;
using KeOS.Cosmos.Tool.Testing;

namespace KeOS.Cosmos.Tests.Boot;

/// <summary>Boots the stock kernel for a test, building it first if it is out of date.</summary>
internal static class Stock
{
    private static readonly ConcurrentDictionary<Configuration, Lazy<KernelImage>> s_images = [];

    /// <summary>Release, unless <c>keos test</c> was given a configuration.</summary>
    public static Configuration Configuration { get; } =
        Enum.Parse<Configuration>(Environment.GetEnvironmentVariable(XunitSuite.KernelVariable) ?? "Release");

    /// <summary>The usual machine, to vary with <c>with</c>.</summary>
    public static MachineShape Shape => new() { Iso = Image(Configuration).Iso };

    public static KernelImage Image(Configuration configuration) =>
        s_images.GetOrAdd(configuration, key => new Lazy<KernelImage>(() => Builder.Stock(key))).Value;

    /// <summary>Boots to the prompt, with the given images on ATA.</summary>
    public static VirtualMachine Boot(params IEnumerable<string> disks) =>
        Boot(Shape with { Drives = [.. disks.Select(disk => new Drive(disk))] });

    /// <summary>Boots to the prompt. A shape that names no ISO gets the stock one.</summary>
    public static VirtualMachine Boot(MachineShape shape) =>
        VirtualMachine.Boot(shape with { Iso = shape.Iso ?? Shape.Iso });
}
