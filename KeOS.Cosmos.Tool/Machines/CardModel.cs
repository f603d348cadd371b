namespace KeOS.Cosmos.Tool.Machines;

internal enum CardModel
{
    Virtio,
    E1000,
    E1000e,
    None,
}
