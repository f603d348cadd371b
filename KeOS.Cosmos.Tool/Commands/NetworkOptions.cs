using System.CommandLine;
using KeOS.Cosmos.Tool.Machines;

namespace KeOS.Cosmos.Tool.Commands;

/// <summary>The options that describe the machine's network.</summary>
internal sealed class NetworkOptions
{
    private readonly Option<CardModel?> _card = Options.Choice<CardModel>("--card", "The network card [virtio]");
    private readonly Option<string[]> _forwards = Options.List(
        "--forward", "HOST:GUEST", "Lead a port of 127.0.0.1 to one of the guest; /udp may follow; may be repeated");

    private readonly Option<string?> _pcap = Options.Text("--pcap", "FILE", "Record the network for Wireshark");
    private readonly Option<bool> _internet =
        Options.Flag("--internet", "Let the guest reach all that this computer can");

    public NetworkOptions(Command command)
    {
        Option[] needCard = [_forwards, _pcap, _internet];
        Array.ForEach([_card, .. needCard], command.Add);
        _forwards.Validators.Add(result =>
        {
            if (result.Tokens.FirstOrDefault(token => ParseForward(token.Value) is null) is { } wrong)
                result.AddError($"--forward takes two ports, such as 8080:80 or 5353:53/udp, not '{wrong.Value}'");
        });
        command.Validators.Add(result =>
        {
            if (result.GetResult(_card)?.Tokens is [var card]
                && card.Value.Equals("none", StringComparison.OrdinalIgnoreCase)
                && needCard.FirstOrDefault(option => result.GetResult(option) is { Implicit: false }) is { } given)
                result.AddError($"{given.Name} and --card none contradict each other");
        });
    }

    /// <summary>Null for a machine without a card.</summary>
    public GuestNetwork? Prepare(ParseResult parsed)
    {
        Forward[] forwards = [.. (parsed.GetValue(_forwards) ?? []).Select(text => ParseForward(text)!)];
        foreach (Forward forward in forwards)
        {
            if (forwards.Count(other => (other.HostPort, other.IsUdp) == (forward.HostPort, forward.IsUdp)) > 1)
                throw new UserException($"Port {forward.HostPort} of this computer is forwarded twice.");
            forward.TryHostPort();
        }

        CardModel card = parsed.GetValue(_card) ?? CardModel.Virtio;
        return card == CardModel.None ? null : new GuestNetwork(card)
        {
            Forwards = forwards,
            PcapFile = parsed.GetValue(_pcap) is { } pcap ? CheckRecording(Path.GetFullPath(pcap)) : null,
            LetsGuestOut = parsed.GetValue(_internet),
        };
    }

    /// <summary>QEMU overwrites the file, which must not cost the user a disk image after a slip of the keys.</summary>
    private static string CheckRecording(string path)
    {
        const uint PcapMark = 0xA1B2_C3D4;

        if (Directory.Exists(path) || !Directory.Exists(Path.GetDirectoryName(path)))
            throw new UserException($"--pcap needs a file in a folder that exists, not {Workspace.Show(path)}.");
        if (new FileInfo(path) is not { Exists: true, Length: > 0 } old)
            return path;
        using var reader = new BinaryReader(old.OpenRead());
        return old.Length >= sizeof(uint) && reader.ReadUInt32() == PcapMark
            ? path
            : throw new UserException($"{Workspace.Show(path)} exists and is no recording, so it is not replaced.");
    }

    private static Forward? ParseForward(string text)
    {
        bool isUdp = text.EndsWith("/udp", StringComparison.Ordinal);
        int?[] ports =
            [.. text[..^(isUdp ? 4 : 0)].Split(':').Select(port => Options.ParseNumber(port, 1, ushort.MaxValue))];
        return ports is [{ } host, { } guest] ? new Forward(host, guest, isUdp) : null;
    }
}
