namespace KeOS.Cosmos.Tool.Machines;

/// <summary>An image file attached to a machine.</summary>
internal sealed record Drive(string Path, DiskBus Bus = DiskBus.Ata)
{
    /// <summary>The IDE slot (0 to 3, masters even) or port. By default, the first that is free.</summary>
    public int? Slot { get; init; }

    public bool IsCd { get; init; }

    /// <summary>The format as QEMU names it. It is never guessed from contents, which the guest controls.</summary>
    public string Format { get; init; } = System.IO.Path.GetExtension(Path) switch
    {
        ".vmdk" => "vmdk",
        ".qcow2" => "qcow2",
        _ => "raw",
    };

    /// <summary>More of QEMU's <c>-drive</c> options, such as <c>cache=unsafe</c>.</summary>
    public string? Options { get; init; }

    /// <summary>More of its <c>-device</c> options, such as <c>logical_block_size=4096</c>.</summary>
    public string? DeviceOptions { get; init; }
}
