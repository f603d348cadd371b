namespace KeOS.Cosmos.Tool.Machines;

/// <summary>
/// A machine's network card, and what is at its other end: QEMU's own little network, or another machine.
/// </summary>
internal sealed record GuestNetwork(CardModel Card = CardModel.Virtio)
{
    public IReadOnlyList<Forward> Forwards { get; init; } = [];

    /// <summary>Where to record the frames, for Wireshark.</summary>
    public string? PcapFile { get; init; }

    /// <summary>Whether the guest can reach whatever the host can.</summary>
    public bool LetsGuestOut { get; init; }

    /// <summary>A UNIX socket that someone listens on, to use as a cable in place of QEMU's network.</summary>
    public string? Cable { get; init; }

    public string? HardwareAddress { get; init; }

    public IEnumerable<string> QemuArguments()
    {
        IEnumerable<string> forwards = Forwards.Select(
            port => $",hostfwd={(port.IsUdp ? "udp" : "tcp")}:127.0.0.1:{port.HostPort}-:{port.GuestPort}");
        string backend = Cable is null
            ? $"user,id=net,restrict={(LetsGuestOut ? "off" : "on")}{string.Concat(forwards)}"
            : $"stream,id=net,server=off,addr.type=unix,addr.path={Qemu.Escape(Cable)}";

        // Without its boot ROM the card costs the firmware no time.
        string model = Card == CardModel.Virtio ? "virtio-net-pci" : $"{Card}".ToLowerInvariant();
        string card = $"{model},netdev=net,romfile={(HardwareAddress is null ? "" : $",mac={HardwareAddress}")}";
        string[] recorder =
            PcapFile is null ? [] : ["-object", $"filter-dump,id=pcap,netdev=net,file={Qemu.Escape(PcapFile)}"];
        return ["-netdev", backend, "-device", card, .. recorder];
    }
}
