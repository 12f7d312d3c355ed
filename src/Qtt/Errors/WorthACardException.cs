namespace Qtt;

/// <summary>Ends an attempt on the CPU whose ranks have grown large enough for an automatic device's card. It never reaches a caller.</summary>
internal sealed class WorthACardException(Device card) : Exception("the work is large enough for a card")
{
    public Device Card => card;
}
